"""What every other package uses, with no mathematics in it.

``errors`` has what users can catch, ``arguments`` the checks of their numbers, ``display`` the text, LaTeX and HTML
forms, and ``saving`` the form in which objects are pickled. For long work there are ``progress``, which also keeps
time limits; ``threads``, for compiled loops; and ``forking``, for a call that cannot be interrupted.
"""
