<?xml version="1.0" encoding="UTF-8"?>
<VirtualDJ_Database>
 <Song FilePath="/a.mp3">
  <Scan Bpm="0.5" Phase="0.1" />
  <Poi Pos="0.1" Type="beatgrid" />
  <Poi Pos="9" Num="1" />
 </Song>
</VirtualDJ_Database>
