"""What all routes share: reading requests, paging, errors and the schema."""
