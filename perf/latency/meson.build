executable('baton', 'baton.cc', dependencies: [baton_shared_dep, protocol_dep])

if have_go
  custom_target('latency-go', input: 'go/latency.go', output: 'golang', command: go_build, env: go_env, build_by_default: true)
endif
