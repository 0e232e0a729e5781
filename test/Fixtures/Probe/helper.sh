#!/bin/sh
echo "helper ran"
