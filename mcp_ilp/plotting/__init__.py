plot = None
