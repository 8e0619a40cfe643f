# These read what the compiler wrote, and run none of it.
foreach name : ['instructions', 'notes']
  test(
    name,
    tap_runner,
    args: files(name + '_test.py'),
    env: {'ARCH': arch_name, 'COMPILER': ' '.join(cpp.cmd_array())},
    protocol: 'tap',
    suite: 'code',
    timeout: 600,
  )
endforeach

if arch_name == 'aarch64'
  subdir('aarch64')
endif
