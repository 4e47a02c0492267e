"""Where records are: ground metres, shapes, blocking and regions."""
