"""A matrix from the inside, and what an answer about it rests on. Start at ``matrix_data``.

``inputs`` recognises what a user has given, and ``builders`` validates it and makes such data.
``accuracy`` estimates the error of numerical entries, and ``decision`` turns a search into a Yes, a No or a refusal.
``evidence`` is the proof or the tolerance behind each result, and ``existence_bounds`` what an existence proof says of
a matrix. ``gap_matrix`` writes the entries for GAP.
"""
