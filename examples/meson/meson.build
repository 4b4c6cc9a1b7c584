project('example-driver')

# In Mesa, this is the driver's manifest for the build tree, such as radeon_devenv_icd.x86_64.json.
manifest = get_option('manifest')

descry = find_program('descry', required: false)
if descry.found()
  descry_run = ['run', '--driver', manifest, '--expectations', files('known-defects.toml')]
  # Add `depends:` with the driver's library, so that `meson test` builds it first.
  test('descry', descry, args: descry_run + ['--junit', 'descry.xml'], suite: 'vulkan', timeout: 600, is_parallel: false)
  run_target('descry-update-expectations', command: [descry, descry_run, '--update-expectations'])
endif
