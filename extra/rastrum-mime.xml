<?xml version="1.0" encoding="UTF-8"?>
<!-- The formats of the thumbnailer entry that shared-mime-info 2.2 does not define. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="model/x-ply">
    <comment>PLY 3D model</comment>
    <magic>
      <match type="string" offset="0" value="ply\nformat "/>
      <match type="string" offset="0" value="ply\r\nformat "/>
    </magic>
    <glob pattern="*.ply"/>
  </mime-type>
  <mime-type type="application/vnd.google.draco">
    <comment>Draco 3D model</comment>
    <magic>
      <match type="string" offset="0" value="DRACO"/>
    </magic>
    <glob pattern="*.drc"/>
  </mime-type>
  <mime-type type="application/vnd.autodesk.fbx">
    <comment>FBX 3D model</comment>
    <magic>
      <match type="string" offset="0" value="Kaydara FBX Binary"/>
    </magic>
    <glob pattern="*.fbx"/>
  </mime-type>
  <mime-type type="model/vnd.collada+xml">
    <comment>COLLADA 3D model</comment>
    <sub-class-of type="application/xml"/>
    <glob pattern="*.dae"/>
  </mime-type>
  <mime-type type="model/x-collada+zip">
    <comment>COLLADA 3D model in a zip archive</comment>
    <sub-class-of type="application/zip"/>
    <glob pattern="*.zae"/>
  </mime-type>
  <mime-type type="application/vnd.off">
    <comment>OFF 3D model</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.off"/>
  </mime-type>
</mime-info>
