"""A released name of `hvrp.encoding.encoding`."""

from hvrp.encoding.encoding import Encoding as Encoding
