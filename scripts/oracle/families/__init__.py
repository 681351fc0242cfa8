"""The libraries and callers of matrix.py."""

from .arguments import ARGUMENTS
from .generics import GENERICS
from .inheritance import INHERITANCE
from .members import MEMBERS
from .operators import OPERATORS
from .overloads import OVERLOADS

FAMILIES = {
    "members": MEMBERS,
    "arguments": ARGUMENTS,
    "generics": GENERICS,
    "inheritance": INHERITANCE,
    "operators": OPERATORS,
    "overloads": OVERLOADS,
}
