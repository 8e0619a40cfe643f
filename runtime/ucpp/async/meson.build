async_sources = []
