# The example itself, built here so that the suite does not depend on -Dexamples.
executable(
  'baton',
  meson.project_source_root() / 'docs/examples/echo_server.cc',
  dependencies: baton_shared_dep,
)

executable('load', 'load.cc', 'client.cc', 'server_process.cc', dependencies: protocol_dep)

if have_go
  custom_target(
    'echo-go',
    input: 'go/server.go',
    output: 'golang',
    command: go_build,
    env: go_env,
    build_by_default: true,
  )
endif
