<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.ffconv</groupId>
    <artifactId>ffconv-parent</artifactId>
    <version>1.0.0</version>
  </parent>
  <artifactId>he-engine</artifactId>
  <description>BFV homomorphic encryption and packing in pure Java</description>
</project>
