name: CI

on:
  push:
  pull_request:
  schedule:
    - cron: "17 3 * * *"

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container:
      # Debian, for the tshark and FRR that the tests were written against.
      image: golang:1.26-bookworm
      options: --privileged # .ci/interop makes network namespaces
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # .ci/api needs the released commits
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
        if: github.event_name != 'schedule'
      - run: .ci/fuzz 2m
        if: github.event_name == 'schedule'
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: failing-inputs
          path: "**/testdata/fuzz"
