"""The deck of files that ONS prepares for ANEEL's Programa Nodal."""
