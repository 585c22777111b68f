// The build puts the script that comes with Go here, unchanged. It declares the global class Go.
export {};
