"""One PyPSA network per problem."""
