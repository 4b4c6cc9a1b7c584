# A nightly campaign that goes on where the last one stopped. Include it, and add a pipeline schedule.
# To fuzz your own driver, build it first and add --driver MANIFEST to the ci/fuzz line.
descry-fuzz:
  image: debian:12
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  timeout: 6h
  resource_group: descry-fuzz
  cache:
    key: descry-campaign
    paths: [campaign/]
    when: always
  script:
    - ci/fuzz --time 5h --out campaign --json findings.json --html findings.html
  artifacts:
    when: always
    paths: [findings.json, findings.html, "campaign/*/findings/"]
