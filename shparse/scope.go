package shparse

type scope struct{}
