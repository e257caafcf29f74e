"""The lab: estimation on a reader's own table. It imports neither Panel nor Bokeh."""
