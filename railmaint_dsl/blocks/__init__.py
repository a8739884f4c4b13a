"""The vocabulary: one module for each kind of block. List a new kind or function here."""

from railmaint_dsl.blocks import columns, durations, lives, policies
from railmaint_dsl.blocks.component import Component
from railmaint_dsl.blocks.cost import Cost
from railmaint_dsl.blocks.depot import Depot
from railmaint_dsl.blocks.fleet import logs
from railmaint_dsl.blocks.fleet.block import Fleet
from railmaint_dsl.blocks.project import Project
from railmaint_dsl.blocks.schedule import pins
from railmaint_dsl.blocks.schedule.block import Schedule
from railmaint_dsl.blocks.simulation import Simulation
from railmaint_dsl.blocks.table import Table
from railmaint_dsl.blocks.vehicle import Vehicle
from railmaint_dsl.language.program import Vocabulary

_BLOCKS = (Project, Table, Cost, Component, Vehicle, Fleet, Depot, Schedule, Simulation)
_FUNCTIONS = [
    f for module in (columns, lives, policies, durations, logs, pins) for f in module.FUNCTIONS
]

VOCABULARY = Vocabulary(
    blocks={block.word: block for block in _BLOCKS},
    functions={function.word: function for function in _FUNCTIONS},
)
