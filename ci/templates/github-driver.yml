# Tests a driver on four machines, and gives one verdict. Copy it to .github/workflows/ in the driver's repository.
# Set the repository variable DESCRY_IMAGE to an image with the descry package and the driver's build tools.
name: Descry

on: [push, pull_request]

permissions:
  contents: read

env:
  DESCRY_MANIFEST: build/driver_icd.json
  DESCRY_EXPECTATIONS: ci/known-defects.toml

jobs:
  shard:
    runs-on: ubuntu-latest
    container: ${{ vars.DESCRY_IMAGE }}
    strategy:
      fail-fast: false
      matrix:
        index: [1, 2, 3, 4]
    env:
      SHARD: ${{ matrix.index }}
    steps:
      - uses: actions/checkout@v4
      - name: Build the driver
        run: cmake -B build && cmake --build build
      # Status 1 is left to the next job, which sees every shard.
      - run: >-
          descry run --driver "$DESCRY_MANIFEST" --expectations "$DESCRY_EXPECTATIONS"
          --shard "$SHARD/4" --json "descry-$SHARD.json" || [ $? = 1 ]
      - uses: actions/upload-artifact@v4
        with:
          name: descry-shard-${{ matrix.index }}
          path: descry-*.json

  verdict:
    runs-on: ubuntu-latest
    container: ${{ vars.DESCRY_IMAGE }}
    needs: shard
    if: ${{ !cancelled() }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: descry-shard-*
          merge-multiple: true
      - run: descry merge descry-*.json --junit descry.xml --html descry.html
      # GitHub shows no JUnit by itself: hand descry.xml to the test reporter that you use.
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: descry-report
          path: |
            descry.xml
            descry.html
