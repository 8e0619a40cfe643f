# One folder of programs for each suite in runner/suites. A peer that is not installed is left
# out, and bench.py shows it as missing.

go = find_program('go', required: false, native: true)
have_go = go.found() and not meson.is_cross_build()
go_build = [go, 'build', '-o', '@OUTPUT@', '@INPUT@']

# Go writes only inside the build folder, and fetches nothing.
go_env = {
  'CGO_ENABLED': '0',
  'GOCACHE': meson.current_build_dir() / 'go-cache',
  'GOPATH': meson.current_build_dir() / 'go-path',
  'GOPROXY': 'off',
  'GOTOOLCHAIN': 'local',
}

subdir('common')
subdir('echo')
subdir('latency')
subdir('limits')
subdir('locks')
subdir('scaling')
subdir('slicing')
subdir('tasks')
subdir('timers')
if builds_ucpp
  subdir('ucpp')
endif
