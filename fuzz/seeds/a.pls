[playlist]
File1=a.mp3
Title1=A
File2=../b.mp3
NumberOfEntries=2
