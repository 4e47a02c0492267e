"""Large and tidy inputs, read and cleaned as Arrow's columns. The others are left to the reader of rows."""
