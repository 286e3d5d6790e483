"""A matrix from the inside, and what an answer about it rests on. Start at ``matrix_data``.

``inputs`` turns what a user gives into such data, and ``builders`` makes it from parts that the package has itself.
``accuracy`` decides how far numerical entries can be trusted. ``evidence`` is the proof or the tolerance behind each
result, and ``existence_bounds`` what an existence proof says of a matrix. ``gap_matrix`` writes the entries for GAP.
"""
