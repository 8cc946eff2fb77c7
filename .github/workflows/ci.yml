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
  verify:
    runs-on: ubuntu-24.04
    timeout-minutes: 75
    steps:
      - uses: actions/checkout@v4
        with:
          # The upgrade tests build the last release from the history.
          fetch-depth: 0
          persist-credentials: false

      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 17
          cache: maven

      # The public data sets are not in this repository, so by default the tests that read them are skipped, and any
      # other skip fails the run. To run them too, pack the folder that docs/testing.md describes (tar -czf FILE -C DIR .)
      # and set the repository variable TEST_DATA_URL to the archive's address.
      - name: Fetch the public data sets
        if: vars.TEST_DATA_URL != ''
        env:
          URL: ${{ vars.TEST_DATA_URL }}
        run: |
          mkdir -p ../shared/data
          curl -fsSL "$URL" | tar -xz -C ../shared/data

      - name: Build and test
        run: .ci/run ${{ vars.TEST_DATA_URL == '' && '--without-data' || '' }}
        env:
          # The runner has Chrome, and Ubuntu's Chromium is a snap.
          CHROMIUM: /usr/bin/google-chrome

      - name: Keep the reports of a failed run
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: test-reports
          path: |
            **/target/*-reports/
            acceptance/target/fault-logs/
