def recognises(file):
    return False


def is_folder(files):
    return False
