"""What readers and writers share: chunk codecs, and files that appear whole or not at all."""
