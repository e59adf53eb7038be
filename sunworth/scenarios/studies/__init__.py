"""One module or package per study, named as its `study` key and exposing `STUDY`."""
