name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian as root, which the Slurm test needs, with the oldest supported compiler.
    container:
      image: rust:1.95-bookworm
      # The Slurm test takes a private host name, which needs this capability.
      options: --init --cap-add SYS_ADMIN
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run
