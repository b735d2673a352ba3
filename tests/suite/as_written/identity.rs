//! Thread ids, thread counts, method pairs and neighbouring files.
