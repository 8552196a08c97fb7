# This has never run: see docs/platforms.md.
name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22, 24]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      # The tests that need ../shared are skipped here, which is why this is not .ci/run.
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends ffmpeg tmux pulseaudio pulseaudio-utils libasound2-plugins libjack-jackd2-0 gnome-keyring
      - run: npm ci
      - run: npm test
      - run: npm run lint

  other:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - run: npm run test:quick
      - run: node dist/cli.js --demo --format text | grep -i "live caption demo"
        shell: bash
