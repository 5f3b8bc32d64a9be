"""A ROS 2 task executive whose tasks can be interrupted and resumed."""

import sys
from pkgutil import extend_path

from golog_executive.moved import MovedModules

# In a checkout, the generated msg, srv and action lie elsewhere on the path.
__path__ = extend_path(__path__, __name__)

# In front, or a moved package's modules would be loaded a second time under their former paths.
sys.meta_path.insert(0, MovedModules())
