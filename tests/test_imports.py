"""No module imports itself by way of others, not even from within a function."""

from graphlib import TopologicalSorter

import grimp


def test_the_engine_has_no_import_cycle():
    graph = grimp.build_graph("adequa", exclude_type_checking_imports=True, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) > 200
