def refuse_their_files(title, names):
    pass
