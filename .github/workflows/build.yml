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
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile default && rustup default 1.95
      - run: .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu on offer, so that the programs run with an old C library.
          - os: ubuntu-22.04
          - os: windows-latest
          - os: macos-latest
            targets: --target x86_64-apple-darwin --target aarch64-apple-darwin
            flags: --universal
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal ${{ matrix.targets }}
      - run: rustup default 1.95
      - run: cargo xtask package ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: rhythmoscope-${{ runner.os }}
          if-no-files-found: error
          path: |
            target/package/*.tar.gz
            target/package/*.zip
            target/package/*.whl
