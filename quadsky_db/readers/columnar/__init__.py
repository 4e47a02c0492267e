"""Large and tidy inputs, read and cleaned as Arrow's columns. Any other is left to the reader of rows."""
