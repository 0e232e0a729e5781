#!/bin/sh
{{ prepare }}
{{ start }}
