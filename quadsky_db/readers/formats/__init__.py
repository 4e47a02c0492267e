"""One module a file format. Each reduces a file to a `Table`."""
