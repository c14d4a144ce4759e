"""The certificates for Monge matrices and for tables that meet Demidenko's conditions."""
