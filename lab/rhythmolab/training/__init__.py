"""From labelled and synthesised clips to weights."""
