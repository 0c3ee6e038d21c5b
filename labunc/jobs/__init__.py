"""Long work, done outside the request. `services.start` begins it."""
