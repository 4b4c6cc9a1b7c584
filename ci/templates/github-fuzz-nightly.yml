# A nightly campaign that goes on where the last one stopped. Copy it to .github/workflows/.
# To fuzz your own driver, build it first and add --driver MANIFEST to the ci/fuzz line.
name: Nightly fuzzing

on:
  schedule:
    - cron: "0 1 * * *"
  workflow_dispatch:

concurrency: nightly-fuzzing

permissions:
  contents: read

jobs:
  fuzz:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 330
    steps:
      - uses: actions/checkout@v4
      # A cache cannot be overwritten, so each run saves its own and restores the newest.
      - uses: actions/cache/restore@v4
        with:
          path: campaign
          key: descry-campaign-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: descry-campaign-
      - run: ci/fuzz --time 5h --out campaign --json findings.json --html findings.html
      - uses: actions/cache/save@v4
        if: always()
        with:
          path: campaign
          key: descry-campaign-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: findings
          path: |
            findings.json
            findings.html
            campaign/*/findings/
