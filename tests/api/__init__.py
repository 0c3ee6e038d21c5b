"""Tests of the REST API. `client.Api` is how a program sees it."""
