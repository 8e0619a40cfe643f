async_sources = files('future.cc', 'select.cc')
