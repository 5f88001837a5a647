"""What headings, titles and the names of sheets and files say, in the words of `languages/`."""
