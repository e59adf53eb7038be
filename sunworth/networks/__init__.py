"""One PyPSA network per problem, and solving it."""
