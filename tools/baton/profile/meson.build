profile_sources = files('recording.cc')
