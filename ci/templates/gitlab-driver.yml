# Tests a driver on four machines, and gives one verdict. Include it in the driver's pipeline.
# It expects an image with the descry package, and a `build` job whose artifacts hold the driver.
variables:
  DESCRY_MANIFEST: build/driver_icd.json
  DESCRY_EXPECTATIONS: ci/known-defects.toml

descry-shard:
  stage: test
  needs: [build]
  parallel: 4
  script:
    # Status 1 is left to the next job, which sees every shard.
    - >-
      descry run --driver "$DESCRY_MANIFEST" --expectations "$DESCRY_EXPECTATIONS"
      --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL" --json "descry-$CI_NODE_INDEX.json" || [ $? = 1 ]
  artifacts:
    when: always
    paths: ["descry-*.json"]

descry:
  stage: test
  needs: [descry-shard]
  script:
    - descry merge descry-*.json --junit descry.xml --html descry.html
  artifacts:
    when: always
    expose_as: Descry report
    paths: [descry.html]
    reports:
      junit: descry.xml
