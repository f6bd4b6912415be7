name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install 1.95 --profile default && rustup default 1.95
      - run: .ci/run

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install 1.95 --profile minimal
      - run: rustup default 1.95
      # The tests encode their audio with ffmpeg. On Linux, .ci/run installs it.
      - if: runner.os == 'Windows'
        run: choco install ffmpeg --yes --no-progress
      # Homebrew's plain ffmpeg has only a few encoders, and the full one is not put on the PATH.
      - if: runner.os == 'macOS'
        run: |
          brew install ffmpeg-full
          echo "$(brew --prefix ffmpeg-full)/bin" >> "$GITHUB_PATH"
      # The tests in Python need Linux's sound servers and a virtual display.
      - run: cargo test --workspace --all-features --no-fail-fast --exclude rhythmoscope-python

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # Built in Ubuntu 22.04, so that the programs run with its C library, glibc 2.35.
          - os: ubuntu-24.04
            container: buildpack-deps:jammy
          - os: windows-latest
          - os: macos-latest
            targets: --target x86_64-apple-darwin --target aarch64-apple-darwin
            flags: --universal
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v6
      - if: matrix.container
        run: |
          curl --proto '=https' --fail --silent --show-error https://sh.rustup.rs | sh -s -- -y --default-toolchain none
          echo "$HOME/.cargo/bin" >> "$GITHUB_PATH"
      - run: rustup toolchain install 1.95 --profile minimal ${{ matrix.targets }}
      - run: rustup default 1.95
      - run: cargo xtask package ${{ matrix.flags }}
      - uses: actions/upload-artifact@v6
        with:
          name: rhythmoscope-${{ runner.os }}
          if-no-files-found: error
          path: |
            target/package/*.tar.gz
            target/package/*.zip
            target/package/*.whl

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [check, test, package]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          path: archives
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" archives/* --verify-tag --notes-file CHANGELOG.md
        env:
          GH_TOKEN: ${{ github.token }}
