"""The boundary between Python and the kernels. Every index that reaches one is made here."""
