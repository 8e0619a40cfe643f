library_sources = files('random.cc')
library_objects = []
library_link_args = []
library_debug_link_args = []
