if __name__ == "__main__":
    from bugsleft.cli import start

    start()
