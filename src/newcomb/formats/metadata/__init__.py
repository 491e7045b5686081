"""What a file says about its table and its columns, and how that passes to another format."""
