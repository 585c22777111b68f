package db

/*
void pocketcache_register_pack_rows(void);
*/
import "C"

func init() { C.pocketcache_register_pack_rows() }
