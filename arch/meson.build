arch_name = host_machine.cpu_family()
if arch_name not in ['x86_64', 'aarch64', 'riscv64']
  error('Baton has no back end for ' + arch_name)
endif

arch_sources = files(arch_name / 'context.S')
if arch_name == 'aarch64'
  arch_sources += files('aarch64/features.cc')
endif

# In the source tree, the link include/baton/arch gives these headers the same names.
install_headers('atomic.h', 'bits.h', 'cpu.h', 'order.h', subdir: 'baton/arch')
install_headers('generic/atomic.h', subdir: 'baton/arch/generic')
install_headers(arch_name / 'atomic.h', arch_name / 'cpu.h', subdir: 'baton/arch' / arch_name)
